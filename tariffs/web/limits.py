def limit_requests(get_response):
    return get_response


def client_address(request):
    return ""
