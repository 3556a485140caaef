from tests.support.documents import certificate, gateway, only_stand_ins, private_website, website

__all__ = ["certificate", "gateway", "only_stand_ins", "private_website", "website"]
