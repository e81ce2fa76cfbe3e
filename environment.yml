# conda env create --file environment.yml
name: albp
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - charset-normalizer>=3.3
  - cloudpickle>=3.0
  - ipywidgets>=8.1
  - joblib>=1.4
  - jupyterlab>=4.2
  - matplotlib>=3.11
  - mistune>=3.0
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - papermill>=2.6
  - platformdirs>=4.0
  - pooch>=1.8
  - psutil>=5.9
  - pygments>=2.15
  - scikit-posthocs>=0.17
  - scipy>=1.15
  - tqdm>=4.66
  - typer>=0.21.1
  - xlsxwriter>=3.2
  - pip:
      - latex2mathml>=3.77
      - moocore>=0.2
      - numba>=0.62
      - ortools>=9.15
      - --editable .
