rules:
  unpinned-uses:
    config:
      policies:
        # The templates name these by branch or tag: whoever copies one picks the commit.
        blackhunk/blackhunk: ref-pin
        github/codeql-action/*: ref-pin
        "*": hash-pin
