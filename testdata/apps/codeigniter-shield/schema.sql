-- In the identity of type email_password, `secret` is the address and `secret2` the hash. Sessions are files.
create table users (
  id int unsigned auto_increment primary key, username varchar(30) unique, status varchar(255), status_message varchar(255),
  active tinyint(1) not null default 0, last_active datetime, created_at datetime, updated_at datetime, deleted_at datetime);
create table auth_identities (
  id int unsigned auto_increment primary key, user_id int unsigned not null, type varchar(255) not null, name varchar(255),
  secret varchar(255) not null, secret2 varchar(255), expires datetime, extra text, force_reset tinyint(1) not null default 0,
  last_used_at datetime, created_at datetime, updated_at datetime, unique (type, secret), foreign key (user_id) references users (id) on delete cascade);
create table auth_logins (
  id int unsigned auto_increment primary key, ip_address varchar(255) not null, user_agent varchar(255), id_type varchar(255) not null,
  identifier varchar(255) not null, user_id int unsigned, date datetime not null, success tinyint(1) not null, key (user_id));
create table auth_token_logins like auth_logins;
create table auth_remember_tokens (
  id int unsigned auto_increment primary key, selector varchar(255) not null unique, hashedValidator varchar(255) not null,
  user_id int unsigned not null, expires datetime not null, created_at datetime not null, updated_at datetime not null,
  foreign key (user_id) references users (id) on delete cascade);
create table auth_groups_users (
  id int unsigned auto_increment primary key, user_id int unsigned not null, `group` varchar(255) not null, created_at datetime not null,
  foreign key (user_id) references users (id) on delete cascade);
create table auth_permissions_users (
  id int unsigned auto_increment primary key, user_id int unsigned not null, permission varchar(255) not null, created_at datetime not null,
  foreign key (user_id) references users (id) on delete cascade);

insert into users values
  (1, 'ana', null, null, 1, '2026-01-05 09:00:00', '2026-01-05 09:00:00', '2026-01-05 09:00:00', null), (2, 'ben', null, null, 1, '2026-01-05 09:00:00', '2026-01-05 09:00:00', '2026-01-05 09:00:00', null),
  (3, 'cleo', 'banned', 'Spam', 1, null, '2026-01-05 09:00:00', '2026-01-05 09:00:00', null), (4, 'dev', null, null, 1, null, '2026-01-05 09:00:00', '2026-01-05 09:00:00', '2026-01-05 09:00:00');
insert into auth_identities (user_id, type, name, secret, secret2, force_reset) values
  (1, 'email_password', null, 'ana@example.com', '$2y$12$25yNGARQoHHYFn2CvR8jhOFQYgv9nXcjdo5qbA6MB35hO2w0EuhV6', 1),
  (2, 'email_password', null, 'ben@example.com', '$2y$12$jNOn487BYvQbOrRsuxk5F.QNqTvGGJlDsWYNeJeZmIp7MbLwGZNQm', 0),
  (3, 'email_password', null, 'cleo@example.com', '$2y$12$FdeOE185iFzJ6FpwH93Jm.1LGkqq38QVq0OhR2J2RKJkEDTXdI6hK', 0),
  (4, 'email_password', null, 'dev@example.com', '$2y$12$cWxmD4flB.EMQ5k/b1C8xeu8zYNZXxVtU/B5fd4SSK3vaPnSIYSwK', 0),
  (1, 'access_token', 'Phone', '2d7ae5e76eeeba41355d2d6455759f7be650f0a6092376937a045b8bfad4103c', null, 0), (2, 'access_token', 'Script', 'f1ad9ce7b189d88eaf689be6105c1dd97e011a2ab7454d7afce6e83137b21a8e', null, 0);
insert into auth_remember_tokens values (1, '111e510e8f6191b188ce18cd', '85a9afc0779155c70da2ebf7de44a60dccd493c564dc995876960539202926b9', 1, now() + interval 30 day, '2026-01-05 09:00:00', '2026-01-05 09:00:00'), (2, '9b8cdb72e9579250da86497e', 'c10cfe48c3c9b0e2af10fdb1b3096fa37c0efd57404cd7132a84366b2e5257ba', 2, now() + interval 30 day, '2026-01-05 09:00:00', '2026-01-05 09:00:00');
insert into auth_logins values (1, '192.0.2.1', 'Firefox', 'email_password', 'ana@example.com', 1, '2026-01-05 09:00:00', 1);
insert into auth_token_logins values (1, '192.0.2.1', 'Phone', 'access_token', 'Phone', 1, '2026-01-05 09:00:00', 1);
insert into auth_groups_users values (1, 1, 'user', '2026-01-05 09:00:00'), (2, 2, 'admin', '2026-01-05 09:00:00');
insert into auth_permissions_users values (1, 1, 'beta.access', '2026-01-05 09:00:00');
