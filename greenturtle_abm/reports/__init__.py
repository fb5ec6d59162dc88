"""Figures and self-contained HTML reports. Each command's report is a module that fills a `Report`."""
