"""An invoice as EN 16931 XML, in the Cross Industry Invoice syntax that Factur-X uses."""

from datetime import date
from decimal import Decimal
from typing import TypeAlias

from lxml import etree
from lxml.builder import ElementMaker

from participants.collateral.tax import Treatment
from portal.money import ZERO
from settlement.invoicing.document.content import Content, Line, Surcharge

_STANDARD = "urn:un:unece:uncefact:data:standard"
NAMESPACES = {
    "rsm": f"{_STANDARD}:CrossIndustryInvoice:100",
    "ram": f"{_STANDARD}:ReusableAggregateBusinessInformationEntity:100",
    "qdt": f"{_STANDARD}:QualifiedDataType:100",
    "udt": f"{_STANDARD}:UnqualifiedDataType:100",
}
rsm, ram, qdt, udt = (ElementMaker(namespace=uri, nsmap=NAMESPACES) for uri in NAMESPACES.values())

Element: TypeAlias = etree._Element
INVOICE, CREDIT_NOTE = "380", "381"  # UNTDID 1001
CREDIT_TRANSFER = "30"  # UNTDID 4461
UNITS = {"MWh": "MWH", "kWh": "KWH", "MW": "MAW"}  # UN/ECE Recommendation 20
PIECE = "C62"
# UNTDID 5305. "O" (out of scope) forbids VAT numbers and any other category beside it.
EXEMPT = "E"
CATEGORIES: dict[str, str] = {Treatment.REVERSE_CHARGE: "AE", Treatment.OUTSIDE_EU: "G"}


def _text(value: str) -> str:
    """XML has no place for control characters."""
    return "".join(c if c.isprintable() else " " for c in value)


def _day(day: date, maker: ElementMaker = udt) -> Element:
    return maker.DateTimeString(f"{day:%Y%m%d}", format="102")


def _party(role: str, party: dict[str, str]) -> Element:
    vat = party["vat_number"]
    return ram(
        role,
        ram.ID(party["eic"]),
        ram.Name(_text(party["name"])),
        ram.PostalTradeAddress(
            ram.PostcodeCode(_text(party["postcode"])),
            ram.LineOne(_text(party["street"])),
            ram.CityName(_text(party["city"])),
            ram.CountryID(party["country"]),
        ),
        ram.URIUniversalCommunication(ram.URIID(party["email"], schemeID="EM")),
        ram.SpecifiedTaxRegistration(  # BR-CO-09: it starts with its country
            ram.ID(
                vat if vat[:2] in (party["country"], "EL", "XI") else party["country"] + vat,
                schemeID="VA",
            )
        ),
    )


class _Writer:
    def __init__(self, content: Content) -> None:
        self.content = content
        self.invoice = invoice = content.invoice
        self.sign = -1 if invoice.is_credit_note else 1  # a credit note states what it gives
        self.category = CATEGORIES.get(invoice.tax_treatment, "S" if invoice.tax_rate else "Z")

    def amount(self, value: Decimal) -> str:
        return f"{self.sign * value + 0:.2f}"

    def rate(self, *, taxed: bool) -> Element:
        return ram.RateApplicablePercent(f"{self.invoice.tax_rate * 100 if taxed else 0:.2f}")

    def tax(self, name: str, *, taxed: bool) -> Element:
        category = ram.CategoryCode(self.category if taxed else EXEMPT)
        return ram(name, ram.TypeCode("VAT"), category, self.rate(taxed=taxed))

    def root(self) -> Element:
        invoice, content = self.invoice, self.content
        notes = filter(None, [invoice.reason, *content.notes])
        return rsm.CrossIndustryInvoice(
            rsm.ExchangedDocumentContext(
                ram.GuidelineSpecifiedDocumentContextParameter(ram.ID("urn:cen.eu:en16931:2017"))
            ),
            rsm.ExchangedDocument(
                ram.ID(invoice.number),
                ram.TypeCode(CREDIT_NOTE if invoice.is_credit_note else INVOICE),
                ram.IssueDateTime(_day(invoice.issue_date)),
                *(ram.IncludedNote(ram.Content(_text(note))) for note in notes),
            ),
            rsm.SupplyChainTradeTransaction(
                *(self.line(number, line) for number, line in enumerate(content.lines, 1)),
                ram.ApplicableHeaderTradeAgreement(
                    _party("SellerTradeParty", invoice.seller),
                    _party("BuyerTradeParty", invoice.buyer),
                ),
                ram.ApplicableHeaderTradeDelivery(
                    ram.ActualDeliverySupplyChainEvent(
                        ram.OccurrenceDateTime(_day(content.last_day))
                    )
                ),
                self.settlement(),
            ),
        )

    def line(self, number: int, line: Line) -> Element:
        # The price is stated for the whole volume, since a price per unit would not be exact.
        volume, unit = Decimal(1), PIECE
        if line.volume and line.unit in UNITS:
            volume, unit = line.volume, UNITS[line.unit]
        billed = volume if self.sign * line.amount > 0 else -volume
        return ram.IncludedSupplyChainTradeLineItem(
            ram.AssociatedDocumentLineDocument(ram.LineID(str(number))),
            ram.SpecifiedTradeProduct(
                *([ram.SellerAssignedID(_text(line.reference))] if line.reference else []),
                ram.Name(_text(line.description)),
            ),
            ram.SpecifiedLineTradeAgreement(
                ram.NetPriceProductTradePrice(
                    ram.ChargeAmount(f"{abs(line.amount):.2f}"),
                    ram.BasisQuantity(f"{volume:f}", unitCode=unit),
                )
            ),
            ram.SpecifiedLineTradeDelivery(ram.BilledQuantity(f"{billed:f}", unitCode=unit)),
            ram.SpecifiedLineTradeSettlement(
                self.tax("ApplicableTradeTax", taxed=not line.is_interest),
                ram.SpecifiedTradeSettlementLineMonetarySummation(
                    ram.LineTotalAmount(self.amount(line.amount))
                ),
            ),
        )

    def breakdown(self, base: Decimal, reason: str, *, taxed: bool) -> Element:
        return ram.ApplicableTradeTax(
            ram.CalculatedAmount(self.amount(self.invoice.tax if taxed else ZERO)),
            ram.TypeCode("VAT"),
            *([ram.ExemptionReason(reason)] if reason else []),
            ram.BasisAmount(self.amount(base)),
            ram.CategoryCode(self.category if taxed else EXEMPT),
            self.rate(taxed=taxed),
        )

    def surcharge(self, surcharge: Surcharge) -> Element:
        is_charge = self.sign * surcharge.amount > 0
        return ram.SpecifiedTradeAllowanceCharge(
            ram.ChargeIndicator(udt.Indicator(str(is_charge).lower())),
            ram.ActualAmount(f"{abs(surcharge.amount):.2f}"),
            ram.Reason(_text(surcharge.name)),
            self.tax("CategoryTradeTax", taxed=surcharge.bears_vat),
        )

    def settlement(self) -> Element:
        invoice, content = self.invoice, self.content
        breakdowns = []
        if not all(line.is_interest for line in content.lines):
            breakdowns.append(self.breakdown(content.vat_base, content.vat_note, taxed=True))
        if reason := " ".join(content.untaxed_notes):
            untaxed = invoice.interest + invoice.gross_up
            breakdowns.append(self.breakdown(untaxed, reason, taxed=False))
        settlement = ram.ApplicableHeaderTradeSettlement(
            ram.PaymentReference(invoice.payment_reference),
            ram.InvoiceCurrencyCode(invoice.currency),
            ram.SpecifiedTradeSettlementPaymentMeans(
                ram.TypeCode(CREDIT_TRANSFER),
                ram.PayeePartyCreditorFinancialAccount(ram.IBANID(content.payee["iban"])),
            ),
            *breakdowns,
            ram.BillingSpecifiedPeriod(
                ram.StartDateTime(_day(invoice.month)), ram.EndDateTime(_day(content.last_day))
            ),
            *map(self.surcharge, content.surcharges),
            ram.SpecifiedTradePaymentTerms(
                ram.Description(content.terms), ram.DueDateDateTime(_day(invoice.due_date))
            ),
            self.totals(),
        )
        if corrected := invoice.corrects:
            settlement.append(
                ram.InvoiceReferencedDocument(
                    ram.IssuerAssignedID(corrected.number),
                    ram.FormattedIssueDateTime(_day(corrected.issue_date, qdt)),
                )
            )
        return settlement

    def totals(self) -> Element:
        invoice = self.invoice
        extra = [self.sign * surcharge.amount for surcharge in self.content.surcharges]
        return ram.SpecifiedTradeSettlementHeaderMonetarySummation(
            ram.LineTotalAmount(self.amount(invoice.net)),
            ram.ChargeTotalAmount(f"{sum((n for n in extra if n > 0), ZERO):.2f}"),
            ram.AllowanceTotalAmount(f"{sum((-n for n in extra if n < 0), ZERO):.2f}"),
            ram.TaxBasisTotalAmount(self.amount(invoice.total - invoice.tax)),
            ram.TaxTotalAmount(self.amount(invoice.tax), currencyID=invoice.currency),
            ram.GrandTotalAmount(self.amount(invoice.total)),
            ram.DuePayableAmount(self.amount(invoice.total)),
        )


def write(content: Content) -> bytes:
    root = _Writer(content).root()
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)
