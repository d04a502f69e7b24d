"""The widgets in a real JupyterLab. A package, so that the browser stops before other tests start."""
