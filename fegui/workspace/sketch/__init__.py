"""Drawing flat features with the mouse, without Qt."""
