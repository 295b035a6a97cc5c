-- tc_devices and Liquibase's log are shortened. Reset links and API tokens are signed with tc_keystore and are not stored.
create table DATABASECHANGELOG (ID varchar(255) not null, AUTHOR varchar(255) not null, FILENAME varchar(255) not null, MD5SUM varchar(35));
create table tc_users (
  id int auto_increment primary key, name varchar(128) not null, email varchar(128) not null unique, hashedpassword varchar(128), salt varchar(128),
  readonly tinyint not null default 0, administrator tinyint, map varchar(128), latitude double not null default 0,
  longitude double not null default 0, zoom int not null default 0, attributes varchar(4000), coordinateformat varchar(128),
  disabled tinyint default 0, expirationtime timestamp null, devicelimit int default -1, userlimit int default 0, devicereadonly tinyint default 0,
  phone varchar(128), limitcommands tinyint default 0, login varchar(128), poilayer varchar(512), disablereports tinyint default 0,
  fixedemail tinyint default 0, totpkey varchar(64), `temporary` tinyint default 0, key idx_users_email (email), key idx_users_login (login));
create table tc_devices (id int auto_increment primary key, name varchar(128) not null, uniqueid varchar(128) not null unique, disabled tinyint default 0);
create table tc_user_device (
  userid int not null, deviceid int not null, foreign key (userid) references tc_users (id) on delete cascade,
  foreign key (deviceid) references tc_devices (id) on delete cascade);
create table tc_user_user (
  userid int not null, manageduserid int not null, foreign key (userid) references tc_users (id) on delete cascade,
  foreign key (manageduserid) references tc_users (id) on delete cascade);
create table tc_keystore (id int auto_increment primary key, publickey mediumblob not null, privatekey mediumblob not null);
create table tc_revoked_tokens (id bigint primary key);
create table tc_actions (
  id int auto_increment primary key, actiontime timestamp not null, address varchar(48), userid bigint, actiontype varchar(32) not null,
  objecttype varchar(32), objectid bigint, attributes varchar(4000) not null);

insert into DATABASECHANGELOG values ('changelog-4.0-clean', 'author', 'changelog-4.0-clean', null);
-- Eli's account expires, but not yet.
insert into tc_users (id, name, email, administrator, disabled, expirationtime, attributes, hashedpassword, salt) values
  (1, 'Ben', 'ben@example.com', 1, 0, null, '{}', 'PBKDF2WithHmacSHA256$200000$1410acf8d2224f51e8d8abe32a44450903764022a53f250f', '3a509384efb653b50d12c710c0c0ced26f5889cbfe8dfde0'),
  (2, 'Ana', 'ana@example.com', 0, 0, null, '{"speedUnit":"kn"}', 'PBKDF2WithHmacSHA256$200000$bf2d1fa27218920132c3060557c20ca30451a3c8b77bc6d4', '5667e874a923975fb6b5316113d2fd21118b945dad5a2c28'),
  (3, 'Cleo', 'cleo@example.com', 0, 1, null, '{}', 'PBKDF2WithHmacSHA256$200000$906e6b128d88cc98e098d908cc6c401a3d9362d09f1a598f', 'aff012f144cbf9c00b48edd9172a454e4d75c2b8a84cf319'),
  (4, 'Dev', 'dev@example.com', 0, 0, '2025-03-01', '{}', 'PBKDF2WithHmacSHA256$200000$1047ac9c82dd071a1e1d98b8adca2e979834f9a23fb8b3dc', 'a04da24e371732dca3685e03b9ff113d8b4186de57a16a00'),
  (5, 'Eli', 'eli@example.com', 0, 0, '2036-01-01', '{}', 'PBKDF2WithHmacSHA256$200000$c2a7542cdf512435cc3ac93dc5a51241172a083a721cbfb9', '51dc86493f98b89e5debba24a757572aa0f2a084bd184e79');
update tc_users set totpkey = 'MFXGCLLTMVRXEZLU' where id = 2;
insert into tc_devices values (1, 'Ferry', '350000000000001', 0);
insert into tc_user_device values (2, 1);
insert into tc_user_user values (1, 2);
insert into tc_keystore values (1, 'public', 'private');
insert into tc_revoked_tokens values (7001);
insert into tc_actions values (1, '2026-02-01', '192.0.2.1', 2, 'login', null, null, '{}');
