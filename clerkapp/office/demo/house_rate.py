"""The demo's rate for houses. No shipped sheet has one, so its prices are made up, and its name says so."""

CODE = "HOME"
SHEET = {
    "kind": "residential",
    "code": CODE,
    "name": "Residential (invented prices)",
    "monthly": "$42.00",
    "monthly_label": "Facility Charge",
    "energy": "12.4c",
    "block1": "1000",
    "energy2": "10.9c",
    "late_fee": "5",
    "illinois_tax": "yes",
    "rider PCA": "yes",
}
