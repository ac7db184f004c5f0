# Checks the changed lines of a merge request, or of a push to the default branch.
#
#   include:
#     - remote: https://raw.githubusercontent.com/blackhunk/blackhunk/main/ci-templates/gitlab.yml
#
# To change a variable or any other key, define a job named `blackhunk` with that key alone.
# templates/blackhunk.yml is the same job as a CI/CD component.

blackhunk:
  stage: test
  image: rust:1.95
  needs: []
  inherit:
    default: [tags]
  interruptible: true
  allow_failure: false
  variables:
    # More flags and paths, split at spaces.
    BLACKHUNK_ARGS: ""
    # A release to download. Without one, the source below is built once and cached.
    BLACKHUNK_VERSION: ""
    BLACKHUNK_REPOSITORY: https://github.com/blackhunk/blackhunk
    BLACKHUNK_REF: main
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    # A merge request's Code Quality widget needs a report from the target branch.
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  cache:
    key: blackhunk
    paths: [.blackhunk-cache]
    when: always
  script:
    - |
      binary=blackhunk
      if [ -n "$BLACKHUNK_VERSION" ] || ! command -v blackhunk >/dev/null; then
        source_folder=$(mktemp -d)
        git init -q "$source_folder"
        git -C "$source_folder" fetch -q --depth 1 -- "$BLACKHUNK_REPOSITORY" "$BLACKHUNK_REF"
        git -C "$source_folder" checkout -q FETCH_HEAD
        binary=$(bash "$source_folder/packaging/provide.sh" binary .blackhunk-cache)
        rm -rf "$source_folder"
      fi
    - |
      set -f
      "$binary" --auto --check --color \
        --report gitlab=blackhunk-code-quality.json \
        --report junit=blackhunk-junit.xml \
        --report diff=blackhunk.patch \
        $BLACKHUNK_ARGS
  artifacts:
    when: always
    paths: [blackhunk.patch, blackhunk-code-quality.json, blackhunk-junit.xml]
    reports:
      codequality: blackhunk-code-quality.json
      junit: blackhunk-junit.xml
