"""Running tests of random input again: for further draws, and to repeat a draw that failed.

The `Conductor` decides, in the one process that records. It gives an `Order` to a `Drawer`, in that
same process or in an xdist worker, and gets a `Batch` of draws back.
"""
