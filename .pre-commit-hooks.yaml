# Fixed flags go in `entry`, because a user's `args` replace the ones given here.
# There is no pre-merge-commit stage: git shows that hook every incoming line as staged.

- id: blackhunk
  name: blackhunk
  description: Format the changed lines of Python files as Black would
  entry: blackhunk --auto
  language: rust
  types_or: [python, pyi]
  stages: [pre-commit, pre-push, manual]
  require_serial: true
  minimum_pre_commit_version: "3.2.0"

- id: blackhunk-check
  name: blackhunk (check)
  description: Fail if the changed lines of Python files are not as Black would write them
  entry: blackhunk --auto --check
  language: rust
  types_or: [python, pyi]
  stages: [pre-commit, pre-push, manual]
  require_serial: true
  minimum_pre_commit_version: "3.2.0"

- id: blackhunk-system
  name: blackhunk
  description: Format the changed lines of Python files with the blackhunk on PATH
  entry: blackhunk --auto
  language: system
  types_or: [python, pyi]
  stages: [pre-commit, pre-push, manual]
  require_serial: true
  minimum_pre_commit_version: "3.2.0"

- id: blackhunk-prebuilt
  name: blackhunk
  description: Format the changed lines of Python files with the released binary of this rev
  entry: blackhunk --auto
  language: python
  types_or: [python, pyi]
  stages: [pre-commit, pre-push, manual]
  require_serial: true
  minimum_pre_commit_version: "3.2.0"

- id: blackhunk-jupyter
  name: blackhunk (with notebooks)
  description: As blackhunk, and for Jupyter notebooks too
  entry: blackhunk --auto --notebooks
  language: rust
  types_or: [python, pyi, jupyter]
  stages: [pre-commit, pre-push, manual]
  require_serial: true
  minimum_pre_commit_version: "3.2.0"

- id: blackhunk-jupyter-prebuilt
  name: blackhunk (with notebooks)
  description: As blackhunk-prebuilt, and for Jupyter notebooks too
  entry: blackhunk --auto --notebooks
  language: python
  types_or: [python, pyi, jupyter]
  stages: [pre-commit, pre-push, manual]
  require_serial: true
  minimum_pre_commit_version: "3.2.0"

- id: blackhunk-jupyter-system
  name: blackhunk (with notebooks)
  description: As blackhunk-system, and for Jupyter notebooks too
  entry: blackhunk --auto --notebooks
  language: system
  types_or: [python, pyi, jupyter]
  stages: [pre-commit, pre-push, manual]
  require_serial: true
  minimum_pre_commit_version: "3.2.0"
