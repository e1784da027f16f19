# These use the tools of the active environment, so they agree with .ci/run. See CONTRIBUTING.md.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix --force-exclude
        language: system
        types_or: [python, pyi, jupyter]
      - id: ruff-format
        name: ruff format
        entry: ruff format --force-exclude
        language: system
        types_or: [python, pyi, jupyter]
      - id: mypy
        name: mypy
        entry: mypy
        language: system
        files: ^(sbmviz|engine)/
        pass_filenames: false
      - id: lint-imports
        name: import layers
        entry: lint-imports
        language: system
        files: ^(sbmviz/|engine/|pyproject)
        pass_filenames: false
      - id: manual-tables
        name: the manual's tables
        entry: python docs/tables.py
        language: system
        files: (^sbmviz/options/|catalog\.py$|^docs/)
        pass_filenames: false
