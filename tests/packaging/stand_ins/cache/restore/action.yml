name: restore
description: Stands in for actions/cache/restore, with the folder STAND_IN_STORE as the cache
inputs:
  key: { description: The key, required: true }
  path: { description: The folder, required: true }
outputs:
  cache-hit:
    description: Whether the key was found
    value: ${{ steps.restore.outputs.hit }}
runs:
  using: composite
  steps:
    - id: restore
      shell: bash
      env: { KEY: "${{ inputs.key }}", FOLDER: "${{ inputs.path }}" }
      run: |
        if [[ -d $STAND_IN_STORE/$KEY ]]; then
          mkdir -p "$FOLDER" && cp -a "$STAND_IN_STORE/$KEY/." "$FOLDER"
          echo hit=true >>"$GITHUB_OUTPUT"
        fi
