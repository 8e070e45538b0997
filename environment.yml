# The pins of requirements.lock for conda users, with a TeX engine. In the checkout:
#   conda env create --file environment.yml && conda activate corrsens && snakemake --cores all
name: corrsens
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - tectonic
  - pip:
      - --requirement requirements.lock
      - --editable .
