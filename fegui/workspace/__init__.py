"""The open project without Qt: edits, undo, stale results and jobs."""
