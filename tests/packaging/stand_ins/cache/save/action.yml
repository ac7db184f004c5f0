name: save
description: Stands in for actions/cache/save. Saving one key twice fails
inputs:
  key: { description: The key, required: true }
  path: { description: The folder, required: true }
runs:
  using: composite
  steps:
    - shell: bash
      env: { KEY: "${{ inputs.key }}", FOLDER: "${{ inputs.path }}" }
      run: mkdir "$STAND_IN_STORE/$KEY" && cp -a "$FOLDER/." "$STAND_IN_STORE/$KEY"
