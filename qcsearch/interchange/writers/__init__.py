"""Writers of circuits, matrices, tables and drawings."""
