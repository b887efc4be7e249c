"""Prints, as JSON, the AuthorizationsUpdated events that web3.py finds by name.

Usage: events_by_name.py NODE_URL REGISTRY ABI_FILE FILTERS_JSON
"""

import json
import sys
from pathlib import Path

from web3 import Web3


def events_by_name(
    url: str, registry: str, abi_file: Path, filters: dict[str, str]
) -> list[dict[str, object]]:
    abi = json.loads(abi_file.read_text(encoding="utf-8"))
    web3 = Web3(Web3.HTTPProvider(url))
    contract = web3.eth.contract(address=Web3.to_checksum_address(registry), abi=abi)
    logs = contract.events.AuthorizationsUpdated.get_logs(from_block=0, argument_filters=filters)
    return [dict(log["args"]) for log in logs]


def main() -> None:
    url, registry, abi_file, filters = sys.argv[1:]
    events = events_by_name(url, registry, Path(abi_file), json.loads(filters))
    print(json.dumps(events, default=Web3.to_hex))


if __name__ == "__main__":
    main()
