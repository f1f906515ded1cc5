import pytest

from interchange.outbound import courier
from tests.races import in_thread

pytestmark = pytest.mark.browser


def test_an_administrator_connects_a_webhook_and_a_gateway(visit, world, end, internet):
    server, admin = internet.serve(), visit(end.actor)
    admin.menu("Webhooks")
    admin.follow("Add a webhook")
    admin.fill({"Name": "Trading desk", "Address": "https://10.0.0.1/"})
    admin.press("Add")
    admin.sees("private or local range")
    admin.look("webhook-form")
    admin.fill({"Address": server.url})
    admin.press("Add")
    admin.sees("whsec_")
    admin.follow("Continue")
    admin.press("Send a test event")
    in_thread(courier.work).result()
    admin.sees("HTTP 200")  # without a reload
    admin.look("webhook-delivery")
    admin.follow("Trading desk")
    admin.sees("Delivered")
    admin.look("webhook")

    admin.menu("SOAP")
    admin.sees("/soap/v1/?wsdl")
    admin.look("soap")

    admin.menu("AS4")
    admin.follow("Connect your gateway")
    admin.fill({"Your gateway's address": end.server.url, "Certificates": end.certificate})
    admin.look("as4-form")
    admin.press("Save")
    admin.press("Send a test message")
    in_thread(courier.work).result()
    admin.sees("Signed receipt.")
    admin.menu("AS4")
    admin.sees("Connected")
    admin.look("as4")
