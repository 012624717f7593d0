"""Which module has each command, so that running one loads no other's."""

_COMMANDS = {
    "setup": "init demo",
    "importing": "import imports undo-import control-totals",
    "inquiry": "find",
    "metering": "reading-sheet",
    "billing": "bill late-fees statements",
    "corrections": "reverse correct-read accept-use rebill exchange-meter move-out",
    "ledger": "owes adjust write-off agree go-prepaid",
    "prepaid": "prepaid send-orders prepaid-statements cutoffs",
    "meter_system": "set-meter-system meter-sync",
    "mail": "set-mail send-mail",
    "night": "night schedule",
    "tariffs": "quote",
    "bank": "set-bank draft returns",
    "reports": "report export",
    "capital": "allocate-capital retire-capital retire-estate",
    "closing": "check close bought",
    "safekeeping": "backup restore move audit add-login recover",
}
GROUP_OF = {command: group for group, commands in _COMMANDS.items() for command in commands.split()}
