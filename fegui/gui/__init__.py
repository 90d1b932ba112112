"""The window."""

import os

# qtawesome, pyvistaqt and pyqtgraph would each take whichever Qt they find first.
os.environ["QT_API"] = "pyside6"
os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
