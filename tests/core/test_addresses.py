import pytest

from transfer_portal.core.addresses import client_address


@pytest.mark.parametrize(
    ("peer", "forwarded", "address"),
    [
        ("192.0.2.1", "198.51.100.1", "192.0.2.1"),
        ("::ffff:192.0.2.1", "", "192.0.2.1"),
        ("127.0.0.1", "203.0.113.5, 198.51.100.1", "198.51.100.1"),
        ("127.0.0.1", "198.51.100.1:50123", "198.51.100.1"),
        ("127.0.0.1", "[2001:DB8:0::1]:50123", "2001:db8::1"),
        ("127.0.0.1", "2001:db8::1", "2001:db8::1"),
        ("127.0.0.1", "fe80::1%the dean's office", "fe80::1"),
        ("127.0.0.1", "the dean's office", "127.0.0.1"),
        ("127.0.0.1", "198.51.100.1, unknown", "127.0.0.1"),
        ("127.0.0.1", "198.51.100.1\x00", "127.0.0.1"),
        ("", "", "unknown"),
    ],
)
def test_the_address_is_a_real_one(rf, peer, forwarded, address):
    assert client_address(rf.get("/", REMOTE_ADDR=peer, HTTP_X_FORWARDED_FOR=forwarded)) == address


@pytest.mark.parametrize("proxy", ["10.0.0.2", ""])
def test_an_https_site_believes_a_proxy_on_another_host_or_a_socket(rf, settings, proxy):
    settings.SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    assert client_address(rf.get("/", REMOTE_ADDR=proxy, HTTP_X_FORWARDED_FOR="192.0.2.9")) == "192.0.2.9"
