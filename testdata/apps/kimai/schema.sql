-- kimai2_timesheet is shortened. Sessions, remember-me cookies and reset links are all tied to the hash, so a new hash ends them.
create table migration_versions (version varchar(191) primary key, executed_at datetime, execution_time int);
create table kimai2_users (
  id int auto_increment primary key, username varchar(180) not null unique, email varchar(180) not null unique, password varchar(255) not null,
  alias varchar(60), enabled tinyint(1) not null, registration_date datetime, title varchar(50), avatar varchar(255),
  roles longtext not null comment '(DC2Type:array)', last_login datetime, confirmation_token varchar(180) unique, password_requested_at datetime,
  api_token varchar(255), auth varchar(20), color varchar(7), account varchar(30), totp_secret varchar(255),
  totp_enabled tinyint(1) not null default 0, system_account tinyint(1) not null default 0, supervisor_id int, signature_date datetime,
  foreign key (supervisor_id) references kimai2_users (id) on delete set null);
create table kimai2_sessions (id varchar(128) primary key, data blob not null, time int unsigned not null, lifetime int unsigned not null, key lifetime_idx (lifetime));
create table kimai2_access_token (
  id int auto_increment primary key, user_id int not null, token varchar(100) not null unique, name varchar(50) not null, last_usage datetime,
  expires_at datetime, foreign key (user_id) references kimai2_users (id) on delete cascade);
create table kimai2_user_preferences (
  id int auto_increment primary key, user_id int not null, name varchar(50) not null, value varchar(255), unique (user_id, name),
  foreign key (user_id) references kimai2_users (id) on delete cascade);
create table kimai2_timesheet (
  id int auto_increment primary key, user int not null, start_time datetime not null, end_time datetime, duration int, description longtext,
  foreign key (user) references kimai2_users (id) on delete cascade);

insert into migration_versions values ('DoctrineMigrations\\Version20180701120000', '2026-01-05', 120);
insert into kimai2_users (id, username, email, enabled, auth, roles, registration_date, password) values
  (1, 'ben', 'ben@example.com', 1, 'kimai', 'a:1:{i:0;s:16:"ROLE_SUPER_ADMIN";}', '2026-01-05', '$2y$13$7II1jJGSxif4Vuem6bPASecJeyvxh3oudOx28wLXMD9tk4pL5/Rwu'),
  (2, 'ana', 'ana@example.com', 1, 'kimai', 'a:0:{}', '2026-01-05', '$2y$13$5l/Fz1/mIIzH8xrG8IWwQ.S3Atv2FGEKhD2njRWd9EiJvnzi6SuoW'),
  (3, 'cleo', 'cleo@example.com', 0, 'kimai', 'a:0:{}', '2026-01-05', '$2y$13$MP4U50suz8eDWVsV/G0HduiOipC7YrMl3UXMoidlIMspeqdYfAiKq'),
  (4, 'dev', 'dev@example.com', 1, 'ldap', 'a:0:{}', '2026-01-05', ''),
  (5, 'eli', 'eli@example.com', 1, 'saml', 'a:0:{}', '2026-01-05', '');
-- api_token is the hash of the older, separate API password. account is her staff number.
update kimai2_users set totp_enabled = 1, totp_secret = 'MFXGCLLTMVRXEZLU', supervisor_id = 1, account = 'S-0002',
  api_token = '$2y$13$EbPB5m4BBPYCqYEV8sumw.saDSSmKqqi/K.GTx4/n9g5P/bYzMG9u' where id = 2;
insert into kimai2_sessions values ('ana0000000000000000000000a', '_sf2_attributes|ana', 1769936400, 2082758400), ('ben0000000000000000000000b', '_sf2_attributes|ben', 1769936400, 2082758400);
insert into kimai2_access_token values (1, 2, left(md5('a'), 25), 'Phone', null, null), (2, 1, left(md5('b'), 25), 'Export', null, null);
insert into kimai2_user_preferences values (1, 2, 'timezone', 'Europe/Lisbon'), (2, 2, 'hourly_rate', '60'), (3, 1, 'language', 'en');
insert into kimai2_timesheet values (1, 2, '2026-02-02 09:00:00', '2026-02-02 10:00:00', 3600, 'Tide tables');
