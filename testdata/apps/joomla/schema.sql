-- The installer picks the prefix at random. There are no foreign keys, and user_keys.user_id holds the username.
create table k7d2x_schemas (extension_id int not null, version_id varchar(20) not null, primary key (extension_id, version_id));
create table k7d2x_users (
  id int auto_increment primary key, name varchar(400) not null default '', username varchar(150) not null default '' unique,
  email varchar(100) not null default '', password varchar(100) not null default '', block tinyint not null default 0, sendEmail tinyint default 0,
  registerDate datetime not null, lastvisitDate datetime, activation varchar(100) not null default '', params text not null, lastResetTime datetime,
  resetCount int not null default 0, otpKey varchar(1000) not null default '', otep varchar(1000) not null default '',
  requireReset tinyint not null default 0, authProvider varchar(100) not null default '', key (email), key (block));
create table k7d2x_session (
  session_id varbinary(192) primary key, client_id tinyint unsigned, guest tinyint unsigned default 1, time int not null default 0,
  data mediumtext, userid int default 0, username varchar(150) default '', key (userid));
create table k7d2x_user_keys (
  id int unsigned auto_increment primary key, user_id varchar(150) not null, token varchar(255) not null, series varchar(191) not null unique,
  time varchar(200) not null, uastring varchar(255) not null, key (user_id));
create table k7d2x_user_mfa (
  id int auto_increment primary key, user_id int unsigned not null, title varchar(255) not null default '', method varchar(100) not null,
  `default` tinyint not null default 0, options mediumtext not null, created_on datetime not null, last_used datetime,
  tries int not null default 0, last_try datetime, key (user_id));
create table k7d2x_user_profiles (
  user_id int not null, profile_key varchar(100) not null, profile_value text not null, ordering int not null default 0, unique (user_id, profile_key));
create table k7d2x_usergroups (
  id int unsigned auto_increment primary key, parent_id int unsigned not null default 0, lft int not null default 0, rgt int not null default 0,
  title varchar(100) not null default '');
create table k7d2x_user_usergroup_map (user_id int unsigned not null default 0, group_id int unsigned not null default 0, primary key (user_id, group_id));

insert into k7d2x_usergroups values (1, 0, 1, 18, 'Public'), (2, 1, 8, 15, 'Registered'), (8, 1, 16, 17, 'Super Users');
-- Ben is a Super User, whom Joomla's own form refuses as a policy though he can sign in; he is not counted as barred.
-- `activation` holds a pending reset's hashed token, or a new account's activation code.
insert into k7d2x_users (id, name, username, email, password, block, activation, requireReset, registerDate, params) values
  (411, 'Ben Birch', 'ben', 'ben@example.com', '$2y$10$wXVsH3X4kqKycxNRn5y8Jeik0ISA2MFify.4Yw8dzZBAz2QpfWsBC', 0, '', 0, '2026-01-05 09:00:00', '{}'),
  (412, 'Ana Alder', 'ana', 'ana@example.com', '$2y$10$2OU4YWfeXLvG9syUgK.iTuUCcuOIKORuKWo7qY7/6kQiEQeLuVCAW', 0, '$2y$10$8IhsgN3QD92YYAECroFjouQ8TT7I7vP.QyKX4HteHxtAn3qi4PPEC', 1, '2026-01-05 09:00:00', '{}'),
  (413, 'Cleo Cedar', 'cleo', 'cleo@example.com', '$2y$10$VP8y3Blj.YXEMNoLzjSUqudUw4xzbds0s9u/38Qhv7rWJYomWNOpS', 1, '', 0, '2026-01-05 09:00:00', '{}'),
  (414, 'Dev Damson', 'dev', 'dev@example.com', '$2y$10$5GytVAIbq0P4quJaltUGGu1VVE4IU3GxeSXeADBT2eV5OqbL5vlTu', 1, 'bd6140de4a2b9d1520d78553ee82cfda', 0, '2026-01-05 09:00:00', '{}');
insert into k7d2x_user_usergroup_map values (411, 8), (412, 2), (413, 2), (414, 2);
insert into k7d2x_session values
  ('37bf318362a1fe884db97a5c0b36425a', 0, 0, unix_timestamp(), 'joomla|s:0:"";', 412, 'ana'), ('b276de713a1414568b2829f8964c436a', 1, 0, unix_timestamp(), 'joomla|s:0:"";', 411, 'ben'),
  ('c9ba6348b3354f8ad06b5b414bb662f6', 0, 1, unix_timestamp(), 'joomla|s:0:"";', 0, '');
insert into k7d2x_user_keys values
  (1, 'ana', '$2y$10$LhEe19H0x0ZwecHAKlAveeDl.bCxsKeKr6koQM8v94rfQuIce3PxK', '25a61b0bfd5287aa353a', '4102444800', 'joomla_remember_me_5d41'), (2, 'ben', '$2y$10$BYzqgaoaug0V6xvOzALQJuEgeB99IkyLk394Kk5Y2s1dBDeUahH8y', 'af80c0b3018ee7d8bcab', '4102444800', 'joomla_remember_me_7c21');
insert into k7d2x_user_mfa values (1, 412, 'Phone', 'totp', 1, '###AES128###c2VhbGVk', '2026-01-05 09:00:00', null, 0, null);
insert into k7d2x_user_profiles values (412, 'profile.city', '"Lisbon"', 1);
