# Copy to .github/workflows/blackhunk.yml. Shows the findings as code scanning alerts.
# A private repository needs GitHub Code Security.
name: blackhunk

on:
  pull_request:
  # Code scanning compares a pull request with an analysis of its base branch.
  push:
    branches: [main]

permissions: {}

jobs:
  blackhunk:
    name: blackhunk
    runs-on: ubuntu-latest
    permissions:
      contents: read
      actions: read # for the upload, in a private repository only
      security-events: write # to upload the report
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - id: blackhunk
        uses: blackhunk/blackhunk@main
        with:
          sarif-file: blackhunk.sarif
          fail-on-findings: false
      - if: ${{ !cancelled() && steps.blackhunk.outputs.sarif-file != '' }}
        uses: github/codeql-action/upload-sarif@v4
        with:
          sarif_file: ${{ steps.blackhunk.outputs.sarif-file }}
