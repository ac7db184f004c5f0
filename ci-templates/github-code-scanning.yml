# Copy to .github/workflows/blackhunk.yml. Shows the findings as code scanning alerts.
# A private repository needs GitHub Code Security.
name: blackhunk

# Not on push: an upload closes each alert that it lacks, and a push's report holds its own lines alone.
on:
  pull_request:

permissions: {}

jobs:
  formatting:
    name: formatting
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
