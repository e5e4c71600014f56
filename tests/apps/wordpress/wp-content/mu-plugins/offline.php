<?php
// WordPress must call nobody. That includes itself, since PHP's server answers one request at a time.

add_filter('pre_http_request', fn () => new WP_Error('offline', 'This site makes no requests.'));

// Pages would name Gravatar's and WordPress's servers to the browser.
add_filter('pre_option_show_avatars', '__return_zero');
add_filter('wp_resource_hints', '__return_empty_array');

// Mail goes into a file, which holds the last message.
add_filter('pre_wp_mail', fn ($sent, $mail) => (bool) file_put_contents(getenv('MAIL_FILE'), $mail['message']), 10, 2);
