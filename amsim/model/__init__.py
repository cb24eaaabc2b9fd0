"""The life of one child, stated once for every engine and for calibration."""
