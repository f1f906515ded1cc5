from interchange.webhooks import operations
from interchange.webhooks.models import Webhook
from tests.routes import ADMINISTRATORS, Route

OTHERS = ADMINISTRATORS - {"user_admin"}


def prepare(scene):
    scene.webhook = Webhook.objects.create(
        organisation=scene.trader.organisation,
        name="<b>Trading</b> desk",
        url="https://desk.invalid/private-path",
        events=["auction.closed"],
        created_at=scene.world.clock.now,
    )
    scene.webhook_delivery = operations.send_test(actor=scene.trader, webhook=scene.webhook)
    scene.secrets.append("private-path")


def webhook(scene):
    return [scene.webhook.pk]


def delivery(scene):
    return [scene.webhook.pk, scene.webhook_delivery.pk]


ROUTES = [
    Route("webhooks", "GET", ADMINISTRATORS),
    Route("webhook-new", "GET POST", ADMINISTRATORS),
    Route("api-webhooks", "GET POST", ADMINISTRATORS),
    *(
        Route(name, methods, ADMINISTRATORS, arguments, OTHERS)
        for name, methods, arguments in [
            ("webhook", "GET", webhook),
            ("webhook-change", "GET POST", webhook),
            ("webhook-rotate", "GET POST", webhook),
            ("webhook-delete", "GET POST", webhook),
            ("webhook-test", "POST", webhook),
            ("webhook-delivery", "GET POST", delivery),
            ("api-webhook", "GET PUT DELETE", webhook),
            ("api-webhook-rotate", "POST", webhook),
            ("api-webhook-test", "POST", webhook),
            ("api-webhook-deliveries", "GET", webhook),
            ("api-webhook-delivery", "GET", delivery),
            ("api-webhook-resend", "POST", delivery),
        ]
    ),
]
