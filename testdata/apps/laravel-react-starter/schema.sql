-- The kit has no barred state. Sessions are rows, and a new hash alone does not end them.
create table migrations (id integer primary key autoincrement, migration varchar not null, batch integer not null);
create table users (id integer primary key autoincrement, name varchar not null, email varchar not null unique, email_verified_at datetime, password varchar not null,
  remember_token varchar, created_at datetime, updated_at datetime, two_factor_secret text, two_factor_recovery_codes text, two_factor_confirmed_at datetime);
create table password_reset_tokens (email varchar not null primary key, token varchar not null, created_at datetime);
create table sessions (id varchar not null primary key, user_id integer, ip_address varchar, user_agent text, payload text not null, last_activity integer not null);
create table cache (key varchar not null primary key, value text not null, expiration integer not null);
create table jobs (id integer primary key autoincrement, queue varchar not null, payload text not null, attempts integer not null, reserved_at integer, available_at integer not null, created_at integer not null);

insert into migrations values (1, '0001_01_01_000000_create_users_table', 1);
insert into users values
  (1, 'Ana Reyes', 'ana@example.com', '2026-01-05 09:00:00', '$2y$12$rYg.kMXDatD/JncJawbOVeyP/UeIEOS/Susmy88T/PiMy5txyt/iu', '18c650491d757b565651052d9adddf0310561c04ef8e149d99b8647389a6', '2026-01-05 09:00:00', '2026-01-05 09:00:00', '329c63ae527b52d734988b6d0eca0e48d81594ac8adccdc41eb6576261b98bf028978931b2d2f475', '02849884e5b60116a50f4d69792e313a4bf194919ed72fefe4d26b688af1d3758ec673316630e7f4', '2026-01-05 09:00:00'),
  (2, 'Ben Okafor', 'ben@example.com', '2026-01-05 09:00:00', '$2y$12$y5mT17pCwN.5ZewCBeBSjevDf0DGSCzHHHzLm0i/zVL4z/Cg2ZR5a', 'c1c4d1aa767d7c62def4734a109dd8924cba586280c0f2d71439a3427464', '2026-01-05 09:00:00', '2026-01-05 09:00:00', null, null, null),
  (3, 'Cleo Marsh', 'cleo@example.com', null, '$2y$12$7vrGL7TuhoBzuQyigkK5OOevWSu2AeK.LALh6RAx5KeBIf6GQuKay', null, '2026-01-05 09:00:00', '2026-01-05 09:00:00', null, null, null);
insert into password_reset_tokens values ('ana@example.com', '$2y$10$oxBQUfKjrLpOSbajO505N.ztom1Xg/vTI18EvUMBueFrl/s/hQ6c2', datetime('now')), ('ben@example.com', '$2y$10$0RYw0XNekcq/2jCsg9oKzuA4MYetnczyNqQulcxtHMRdmuOmYk8Fi', datetime('now'));
insert into sessions values ('515b3dfb6ba065f251f2cc88fb2c72ce39ec9f29', 1, '192.0.2.1', 'Firefox', 'YTowOnt9', strftime('%s')), ('ed742962e418671aab55cc889759ca5cc94811f5', 2, '192.0.2.2', 'Safari', 'YTowOnt9', strftime('%s')), ('1f92ab4e3aed2d75cfa948fb4e7dcb1688fe9430', null, '192.0.2.3', 'Chrome', 'YTowOnt9', strftime('%s'));
insert into cache values ('laravel-cache-greeting', 'i:1;', 2082758400);
