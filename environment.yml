# From the root of a clone: conda env create -f environment.yml
# pip installs dendrolab itself, and with it the few small packages that are not listed here.
name: dendrolab
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - anywidget>=0.9
  - beautifulsoup4>=4.12
  - charset-normalizer>=3.3
  - ipykernel>=6.17.1
  - ipython>=7.34
  - ipywidgets>=7.7.1
  - jinja2>=3.1
  - joblib>=1.4
  - jupyterlab>=4.2
  - matplotlib>=3.9
  - nbconvert>=7.16.5
  - nbformat>=5.10
  - numba>=0.61
  - numpy>=2.0
  - pandas>=2.2.2
  - pandoc
  - papermill>=2.6
  - psutil>=5.9.4
  - pygments>=2.17
  - pyyaml>=6.0.1
  - scikit-learn>=1.5
  - scipy>=1.14
  - seaborn>=0.13
  - tqdm>=4.66
  - traitlets>=5.7.1
  - pip
  - pip:
      - -e .
