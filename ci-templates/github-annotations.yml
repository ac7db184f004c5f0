# Copy to .github/workflows/blackhunk.yml. Annotates the changed lines that Black would format
# otherwise, and fails the job. It needs no write access, so it works for forks too.
name: blackhunk

on:
  pull_request:
  merge_group:

permissions: {}

jobs:
  formatting:
    name: formatting
    runs-on: ubuntu-latest
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - uses: blackhunk/blackhunk@main
