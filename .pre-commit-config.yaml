# The linters of .ci/run, from the environment that `./run setup` makes.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types_or: [python, markdown]
      - id: mypy
        name: mypy
        entry: .venv/bin/mypy
        language: system
        files: ^(src/|workflow/scripts/|pyproject\.toml$)
        pass_filenames: false
      - id: mypy-site
        name: mypy on the site's builder
        entry: .venv/bin/mypy docs/site
        language: system
        files: ^docs/site/.*\.py$
        pass_filenames: false
      - id: lint-imports
        name: layers of imports
        entry: .venv/bin/lint-imports
        language: system
        files: ^(src/|workflow/scripts/|pyproject\.toml$)
        pass_filenames: false
      - id: snakefmt
        name: snakefmt
        entry: .venv/bin/snakefmt
        language: system
        files: (^|/)Snakefile$|\.smk$
      - id: snakemake-lint
        name: snakemake --lint
        entry: .venv/bin/snakemake --lint
        language: system
        files: (^|/)Snakefile$|\.smk$
        pass_filenames: false
