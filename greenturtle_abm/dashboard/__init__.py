"""The dashboard.

`server` serves the Solara page in `pages`, which gives each browser tab a `tab.Tab`. The interface in
`public` sends that tab requests and draws its replies. Everything but `server` and `pages` is plain Python.
"""
