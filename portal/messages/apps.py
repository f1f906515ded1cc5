from django.apps import AppConfig


class MessagesConfig(AppConfig):
    name = "portal.messages"
    label = "market_messages"  # Django's own flash messages have the plain label
