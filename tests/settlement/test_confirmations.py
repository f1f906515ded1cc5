import subprocess

from django_q.models import OrmQ

from participants.organisations.operations import tell_operators
from portal.documents.models import Document
from portal.jobs import queue
from portal.jobs.models import Event
from settlement.confirmations import jobs
from tests.world import pdf_text


def pdfsig(tmp_path, content):
    path = tmp_path / "document.pdf"
    path.write_bytes(content)
    return subprocess.run(["pdfsig", "-no-ocsp", path], capture_output=True, text=True).stdout


def test_the_queue_makes_a_validly_signed_confirmation_and_mails_it(world, mailoutbox, tmp_path):
    trader = world.bidder()
    auction = world.sale(trader, price="4.01", megawatts=60)
    api, path = world.api(trader), f"auctions/{auction.code}/confirmation/"
    assert Event.objects.filter(name="auction.closed").count() == 1
    assert api.call("GET", path).status_code == 202
    queue.drain()
    pdf = api.call("GET", path, headers={"Accept": "application/pdf"}).content
    assert "60.15 EUR" in pdf_text(pdf)
    assert "Outbid" not in pdf_text(pdf)
    assert "Signature is Valid" in pdfsig(tmp_path, pdf)
    assert "Total document signed" in pdfsig(tmp_path, pdf)
    assert "Signature is Valid" not in pdfsig(tmp_path, pdf.replace(b"%PDF-1.7", b"%PDF-1.6", 1))
    [mail] = [m for m in mailoutbox if m.attachments and m.to == [trader.organisation.email]]
    assert mail.attachments[0].content == pdf


def test_jobs_that_run_twice_make_one_document_and_one_mail(world, mailoutbox):
    auction = world.sale(world.bidder())
    queue.enqueue(jobs.confirm_all, auction_id=auction.pk)
    while package := OrmQ.objects.order_by("pk").first():
        for _ in range(2):
            queue.run(*package.task["args"])
        package.delete()
    assert Document.objects.filter(key__startswith="confirmation").count() == 2
    assert len([mail for mail in mailoutbox if "Result Confirmation" in mail.subject]) == 2


def test_a_companys_name_stays_text_in_the_pdf_and_in_mail_headers(world, mailoutbox):
    trader = world.bidder('Ωμέγα <img src="x.png"> Győr\r\nBcc: other@tests.example')
    auction = world.sale(trader)
    tell_operators(trader.organisation, [], key="joined")  # its subject holds the name
    queue.drain()
    pdf = world.api(trader).call("GET", f"auctions/{auction.code}/confirmation/").content
    assert 'Ωμέγα <img src="x.png"> Győr' in pdf_text(pdf)
    named = [mail.message() for mail in mailoutbox if "Győr" in mail.subject]
    assert named
    assert all(message["Bcc"] is None for message in named)


def test_excluded_bids_are_listed_with_their_reason(world, mailoutbox):
    trader, auction = world.bidder(collateral="0"), world.auction()
    world.bid(trader, auction, (1, "7.77", 10))
    world.close(auction)
    queue.drain()
    assert "Insufficient collateral 10 7.77" in pdf_text(mailoutbox[-1].attachments[0].content)
    assert "excluded for insufficient collateral: 1" in mailoutbox[-1].body
