"""The ledger: counts derived from the runs, and kept up to date as each one is added.

It lives in the tables named `ledger_*`, so that a report need not read any run's tests again. What
is counted is decided in `rules/`; these modules keep the state that the rules need.
"""
