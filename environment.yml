# The libraries, for `snakemake --sdm conda`, which copies this file: it can hold no relative path.
# `make` needs only Python. For an environment of your own, from the top of a checkout:
#   conda env create --file environment.yml && conda activate phaseslip
#   pip install --constraint requirements.lock --editable . && phaseslip run
# A test keeps these versions equal to those of requirements.lock.
name: phaseslip
channels:
  - conda-forge
dependencies:
  - python=3.11  # the newest may have no wheels of these versions
  - pip
  - pip:
      - filelock==4.7.0
      - lazy-loader==0.6
      - matplotlib==3.11.2
      - numpy==2.4.6
      - pandas==3.1.2
      - pint==0.25.3
      - pyarrow==26.0.1
      - pydantic==2.14.4
      - pyyaml==6.0.5
      - scipy==1.17.1
      - snakemake[reports]==9.27.2
      - threadpoolctl==3.8.0
      - tqdm==4.70.2
