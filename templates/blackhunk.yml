# The job of ci-templates/gitlab.yml as a CI/CD component. A test keeps the two alike.
spec:
  inputs:
    job-name:
      description: The name of the job
      default: blackhunk
    stage:
      description: The stage of the job
      default: test
    image:
      description: An image with git and bash, and with blackhunk, curl or Rust
      default: rust:1.95
    args:
      description: More flags and paths for blackhunk, split at spaces
      default: ""
    version:
      description: A release to download. By default the source is built once and cached
      default: ""
    repository:
      description: The git repository that holds blackhunk's source
      default: https://github.com/blackhunk/blackhunk
    ref:
      description: The branch, tag or commit of that source
      default: main
    allow-failure:
      description: Whether the pipeline may pass when the job fails
      type: boolean
      default: false
    rules:
      description: When the job runs
      type: array
      default:
        - if: $CI_PIPELINE_SOURCE == "merge_request_event"
        - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
---
"$[[ inputs.job-name ]]":
  stage: $[[ inputs.stage ]]
  image: $[[ inputs.image ]]
  needs: []
  inherit:
    default: [tags]
  interruptible: true
  allow_failure: $[[ inputs.allow-failure ]]
  variables:
    BLACKHUNK_ARGS: $[[ inputs.args ]]
    BLACKHUNK_VERSION: $[[ inputs.version ]]
    BLACKHUNK_REPOSITORY: $[[ inputs.repository ]]
    BLACKHUNK_REF: $[[ inputs.ref ]]
  rules: $[[ inputs.rules ]]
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
