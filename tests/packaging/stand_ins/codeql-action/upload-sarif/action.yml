name: upload-sarif
description: Stands in for github/codeql-action/upload-sarif, and uploads to the folder STAND_IN_STORE
inputs:
  sarif_file: { description: The report, required: true }
runs:
  using: composite
  steps:
    - shell: bash
      env: { REPORT: "${{ inputs.sarif_file }}" }
      run: cp "$REPORT" "$STAND_IN_STORE/uploaded.sarif"
