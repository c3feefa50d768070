"""Does a sample meet its requirements? The screen, the report and `plan` all ask `judge.judge`.

`terms` has what was fixed before the first shot, `evidence` what the trials show, `limit` the limit
that is judged, and `constants` every number of the rule.
"""
