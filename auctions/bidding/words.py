"""What the bid panel's script says. It fills in the names in braces."""

from django.utils.translation import gettext_lazy as _

WORDS = {
    "slot": _("Slot"),
    "offered": _("Offered MW"),
    "total": _("My MW"),
    "bid": _("Bid {bid}"),
    "price": _("Slot {slot}, bid {bid}, price"),
    "quantity": _("Slot {slot}, bid {bid}, MW"),
    "none": _("No bids registered"),
    "registered": _("Registered"),
    "unsaved": _("Not submitted"),
    "wouldCost": _("Could cost up to {amount}, against a limit of {limit}."),
    "ambiguous": _(
        "Slot {slot}: “{value}” has three decimals or a thousands separator. "
        "Write at most two decimals, and no separator."
    ),
    "correct": _("Correct these before you submit:"),
    "refused": _("Nothing was submitted, and your earlier bids stand. Correct these first:"),
    "empty": _("Enter a price and a quantity first."),
    "pasteTooLarge": _(
        "Nothing was pasted: {rows} rows of {columns} cells do not fit from this cell on. "
        "Copy prices and quantities only, without headings."
    ),
    "submitTitle": _("Submit these bids?"),
    "count": _("Bids"),
    "obligation": _("Could cost up to"),
    "limit": _("Credit limit"),
    "binding": _(
        "They replace all your organisation's bids in this auction. "
        "You can change them until the gate closes; then they are binding."
    ),
    "withdrawTitle": _("Withdraw all bids?"),
    "withdrawText": _("Your organisation will have no bids in this auction."),
    "receipt": _("Your bids are registered. Receipt {receipt}."),
    "withdrawn": _("Your bids are withdrawn. Receipt {receipt}."),
    "updated": _("Your organisation registered other bids, shown here. Receipt {receipt}."),
    "conflict": _(
        "Your organisation registered other bids meanwhile (receipt {receipt}). What you typed is "
        "kept, but not registered. Submit to replace those bids."
    ),
    "overwrites": _("This replaces the bids that a colleague registered under {receipt}."),
    "sending": _("Sending… Your bids count once you have the receipt."),
    "loadNewer": _("Show those instead"),
    "previewTitle": _("Preview of {name}"),
    "previewRead": _("Read {count} bids in {slots} slots. Nothing is registered yet."),
    "added": _("Added"),
    "changed": _("Changed"),
    "removed": _("Removed"),
    "unchanged": _("Unchanged"),
    "replacesTyping": _("The file also replaces what you typed and did not submit."),
    "fileLoaded": _("{name} is in the grid. Nothing is registered until you submit."),
    "fileRefused": _("{name} was not loaded:"),
    "signedOut": _("You are signed out. Sign in in another tab, copy your bids, and reload."),
    "noAnswer": _(
        "The portal did not answer. Look at your receipts to see which bids stand, then try again."
    ),
}
