"""The ledger, the audit, grading, and the command that runs them. No model depends on any of it.

The ledger
    origin, sources      where this copy's book is, and the sources that have a folder in it
    rows, results        what the sources print, and what we found
    judge                the verdict that a computed value earns
    checking, tables     a notebook's calls, which judge, show and record
    scoreboard, export   marks and counts, and tables as text, CSV or JSON

The audit
    notebooks, audit     execute the replications, and hold their records to the ledger
    texts                holds the ledger to the sources' own texts

Grading
    questions, answers   the ledger's rows as questions, and a file of answers
    marking, scores      one answer; a student and a class

`command` reads the options of each subcommand, and prints its results.
"""
