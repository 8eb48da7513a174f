"""`qcsearch list`."""

import click

import qcsearch
from qcsearch.cli import code_reports, options, reports, terminal

_RECORDS = "block-records"


@click.command("list", epilog=options.example("list published"))
@click.argument("catalog", required=False)
@click.option("--codes", "only_codes", is_flag=True, help="List the finite codes alone.")
@options.as_json
def command(catalog: str | None, only_codes: bool, as_json: bool) -> None:
    """List a catalog's entries, pairs and codes, or all the shipped ones."""
    from qcsearch.interchange.lookup import catalog_of

    shipped = qcsearch.shipped_catalogs() if catalog is None else {}
    catalogs = list(shipped.values()) if catalog is None else [catalog_of(catalog)]
    entries = [entry for each in catalogs for entry in each.entries]
    codes = [code for each in catalogs for code in each.codes]
    only_codes = only_codes or bool(codes and not entries)
    if as_json:
        terminal.print_json([item.to_json() for item in (codes if only_codes else entries)])
        return
    # So many would bury the rest.
    records = {id(code) for code in shipped[_RECORDS].codes} if _RECORDS in shipped else set()
    codes = [code for code in codes if id(code) not in records]
    more = f"And {len(records)} block codes that beat the tables: qcsearch list {_RECORDS}"
    if only_codes:
        code_reports.print_codes(codes)
        if records:
            terminal.say(more)
        return
    reports.print_entries(entries)
    if pairs := [pair for each in catalogs for pair in each.pairs]:
        reports.print_pairs(pairs)
    if codes:
        terminal.say("")
        code_reports.print_codes(codes)
    if records:
        terminal.say(more)
    if shipped:
        terminal.say("")
        terminal.say(f"Shipped catalogs: {', '.join(shipped)}")
