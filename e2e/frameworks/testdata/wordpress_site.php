<?php
// A whole WordPress: its installer, its login and its cookies.
$visit = json_decode(stream_get_contents(STDIN), true);
$database = parse_url($visit['url']);
define('DB_HOST', $database['host'] . ':' . ($database['port'] ?? 3306));
define('DB_NAME', ltrim($database['path'], '/'));
define('DB_USER', rawurldecode($database['user']));
define('DB_PASSWORD', rawurldecode($database['pass'] ?? ''));
define('DB_CHARSET', 'utf8mb4');
define('ABSPATH', '/usr/share/wordpress/');
define('WP_SITEURL', 'http://localhost');
define('WP_INSTALLING', $visit['install']);
define('DISABLE_WP_CRON', true);
$table_prefix = 'wp_';
$_SERVER['HTTP_HOST'] = 'localhost';

// It sends no request and no mail.
require_once ABSPATH . 'wp-includes/plugin.php';
add_filter('pre_http_request', fn() => new WP_Error('offline'));
add_filter('pre_wp_mail', fn() => true);
require ABSPATH . 'wp-settings.php';

if ($visit['install']) {
    require_once ABSPATH . 'wp-admin/includes/upgrade.php';
    wp_install('Test', 'ana', $visit['email'], false, '', wp_slash($visit['passwords'][0]));
}

$outcome = ['signedIn' => (bool) wp_validate_auth_cookie($visit['session'], 'logged_in'), 'accepted' => []];
add_action('set_logged_in_cookie', function ($cookie) use (&$outcome) {
    $outcome['session'] = $cookie;
});
foreach ($visit['passwords'] as $password) {
    // As for a request to wp-login.php.
    $_POST = ['log' => $visit['email'], 'pwd' => $password];
    wp_magic_quotes();
    $outcome['accepted'][] = !is_wp_error(wp_signon());
}
echo json_encode($outcome);
