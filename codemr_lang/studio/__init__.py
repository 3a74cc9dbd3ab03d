"""The workbench that `msn studio` serves to the browser."""
