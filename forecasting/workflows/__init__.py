"""Jobs that join the store to the engine. The command line, the pages and the Python API all call these."""
