# The environment that every rule names, for `--software-deployment-method conda`.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - ezc3d>=1.6
  - h5py>=3.11
  - jinja2>=3.1
  - jsonschema>=4.20
  - matplotlib-base>=3.9
  - numpy>=2
  - openpyxl>=3.1
  - optuna>=4
  - pandas>=2.2
  - polars>=1.30
  - pysoundfile>=0.12
  - python-dateutil>=2.9
  - pytorch>=2.9
  - pyyaml>=6
  - scikit-learn>=1.6
  - scipy>=1.14
  - skops>=0.13
  - torchvision>=0.24
  - typing_extensions>=4.12
  - xgboost>=3
  - pip
  - pip:
      - spm1d>=0.4.50
      - tsfel>=0.2,<0.3
