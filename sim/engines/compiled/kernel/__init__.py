"""The compiled engine's logic: plain functions on the classes of `entities` and `state`, compiled together by numba.

Start reading at `history`, then `rounds`.
"""
