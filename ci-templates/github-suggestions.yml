# Copy to .github/workflows/blackhunk.yml. Posts each fix as a suggestion that one click applies.
# A fork's token is read-only, so its pull requests get annotations instead.
name: blackhunk

on:
  pull_request:

permissions: {}

# Two runs at once could post the same suggestion twice.
concurrency:
  group: blackhunk-${{ github.event.pull_request.number }}
  cancel-in-progress: true

jobs:
  formatting:
    name: formatting
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pull-requests: write # to post the review
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - uses: blackhunk/blackhunk@main
        with:
          suggestions: true
