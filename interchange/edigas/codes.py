"""Edig@s's namespaces and code lists, as far as the platform uses them."""

from dataclasses import dataclass

ROOT = "urn:easee-gas.eu:edigas:"
OFFERS = f"{ROOT}CapacityAllocationInitialisation:SoOfferedCapacityDocument:6:1"
MARKET_OFFERS = f"{ROOT}CapacityAllocationInitialisation:MarketOfferedCapacityDocument:6:1"
LIMITS = f"{ROOT}CapacityAllocationInitialisation:CreditLimitDocument:6:1"
SURRENDERS = f"{ROOT}CapacityAllocationInitialisation:SurrenderCapacityDocument:6:1"
TRANSFERS = f"{ROOT}CapacityAllocationSecondaryMarket:TransferAdviceDocument:6:1"
NOMINATIONS = f"{ROOT}BrpNominationAndMatching:NominationDocument:6:1"

ID_LENGTH = 35
MAX_VERSION = 999

EIC, OPERATORS_CODE = "305", "ZSO"  # coding schemes
PLATFORM, OPERATOR = "ZUJ", "ZSO"  # roles
ACTIVE, CANCELLED, CHANGED = "62G", "63G", "66G"
ALLOCATED, NOT_AWARDED, CONFIRMED = "64G", "65G", "34G"
AUCTION = "ZSD"  # what a reference refers to
INPUT, OUTPUT = "Z02", "Z03"

YES_OR_NO = {"01G": True, "02G": False}
IS_FIRM = {"Z06": True, "Z05": False}
UNITS = {"KW1": "kWh/h", "KW2": "kWh/d"}
RUNTIMES = {
    "ZEJ": "yearly",
    "ZEK": "quarterly",
    "ZEL": "monthly",
    "ZEM": "daily",
    "ZEN": "within_day",
}
CURRENCIES = (
    *("BGN", "CHF", "CZK", "DKK", "EUR", "GBP", "HRK"),
    *("HUF", "ISK", "NOK", "PLN", "RON", "SEK", "USD"),
)


@dataclass(frozen=True)
class Edition:
    """5.1 and 6.1 say much the same under different names."""

    number: str
    family: str  # its code in the message log
    bids: str
    results: str
    acknowledgements: str
    release: str  # the root's attribute
    document_code: str
    network_user: str  # its role

    @property
    def is_old(self) -> bool:
        return self.number == "5.1"

    def coded(self, name: str, list_name: str) -> str:
        """`currency.currencyCode` in 6.1 is `currency.code` in 5.1."""
        return f"{name}.code" if self.is_old else f"{name}.{list_name}Code"

    def role(self, party: str) -> str:
        return self.coded(f"{party}_MarketParticipant.marketRole", "role")

    def unit(self, of: str) -> str:
        return self.coded(f"{of}_MeasureUnit", "unitOfMeasure")

    @property
    def currency(self) -> str:
        return self.coded("currency", "currency")

    @property
    def status(self) -> str:
        return self.coded("status", "status")

    @property
    def reference(self) -> str:
        return "contractReference" if self.is_old else "contract_Reference.identification"

    @property
    def reference_code(self) -> str:
        return "contractType" if self.is_old else "contract_Reference.referenceCode"


V6 = Edition(
    number="6.1",
    family="edigas",
    bids=f"{ROOT}CapacityAllocationAuction:AuctionBidDocument:6:1",
    results=f"{ROOT}CapacityAllocationAuction:AuctionResultsDocument:6:1",
    acknowledgements=f"{ROOT}General:AcknowledgementDocument:6:1",
    release="schemaVersion",
    document_code="documentCode",
    network_user="ZUV",
)
V5 = Edition(
    number="5.1",
    family="edigas5",
    bids=f"{ROOT}capacitytrading:auctionbiddocument:5:1:5",
    results=f"{ROOT}capacitytrading:auctionresultsdocument:5:1:5",
    acknowledgements="urn:easeegas.eu:edigas:general:acknowledgementdocument:5:1",  # no hyphen
    release="release",
    document_code="type",
    network_user="ZSH",
)
EDITIONS = {edition.number: edition for edition in (V6, V5)}
