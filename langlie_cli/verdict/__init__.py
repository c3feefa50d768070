"""Does a sample meet its requirements? The screen, the report and `plan` all ask `judge.judge`.

`terms` has what was fixed before the first shot, and `evidence` what the trials show.
"""
