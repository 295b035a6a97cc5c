<?php
// WordPress's hash check, given what its login form would pass on.
define('ABSPATH', '/usr/share/wordpress/');
define('WPINC', 'wp-includes');
foreach (['plugin', 'formatting', 'pluggable'] as $part) {
    require ABSPATH . WPINC . "/$part.php";
}

echo json_encode(array_map(
    fn($trial) => wp_check_password(trim(wp_slash($trial->password)), $trial->hash),
    json_decode(stream_get_contents(STDIN))
));
