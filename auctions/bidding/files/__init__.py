"""Bid files: reading them, and the template that each auction offers."""

from auctions.bidding.files.reading import FileBid, PartlyRead, read_bids
from auctions.bidding.files.template import write_template

__all__ = ["FileBid", "PartlyRead", "read_bids", "write_template"]
