-- Mattermost declares no foreign keys on these tables. Times are milliseconds, and deleteat 0 means not deactivated.
create table systems (name varchar(64) primary key, value varchar(1024));
create table users (
  id varchar(26) primary key, createat bigint, updateat bigint, deleteat bigint, username varchar(64) unique, password varchar(128),
  authdata varchar(128) unique, authservice varchar(32), email varchar(128) unique, emailverified boolean, nickname varchar(64),
  firstname varchar(64), lastname varchar(64), roles varchar(256), allowmarketing boolean, props jsonb, notifyprops jsonb,
  lastpasswordupdate bigint, lastpictureupdate bigint, failedattempts integer, locale varchar(5), mfaactive boolean, mfasecret varchar(128),
  "position" varchar(128), timezone jsonb, remoteid varchar(26), lastlogin bigint not null default 0, mfausedtimestamps jsonb);
create table sessions (
  id varchar(26) primary key, token varchar(26), createat bigint, expiresat bigint, lastactivityat bigint, userid varchar(26),
  deviceid varchar(512), roles varchar(256), isoauth boolean, props jsonb, expirednotify boolean);
create table tokens (token varchar(64) primary key, createat bigint, type varchar(64), extra varchar(2048));
create table useraccesstokens (id varchar(26) primary key, token varchar(26) unique, userid varchar(26), description varchar(512), isactive boolean);
create type upload_session_type as enum ('attachment', 'import');
create table uploadsessions (
  id varchar(26) primary key, type upload_session_type, createat bigint, userid varchar(26), channelid varchar(26), filename varchar(256),
  path varchar(512), filesize bigint, fileoffset bigint, remoteid varchar(26), reqfileid varchar(26));
create table bots (
  userid varchar(26) primary key, description varchar(1024), ownerid varchar(190), createat bigint, updateat bigint, deleteat bigint, lasticonupdate bigint);
create table teammembers (
  teamid varchar(26), userid varchar(26), roles varchar(256), deleteat bigint, schemeuser boolean, schemeadmin boolean, schemeguest boolean,
  createat bigint default 0, primary key (teamid, userid));
create table audits (
  id varchar(26) primary key, createat bigint, userid varchar(26), action varchar(512), extrainfo varchar(1024), ipaddress varchar(64), sessionid varchar(26));

-- Ana has used up her ten attempts; the application's reset sets the count to 0.
insert into users (id, username, email, password, deleteat, authservice, authdata, failedattempts) values
  ('k76b6c469ke78d4799c1kada51', 'ana', 'ana@example.com', '$pbkdf2$f=SHA256,w=600000,l=32$rFh0fndz00lX+hm1z/xYyw$eseR7FqTEnfSWGcgkkLwC//3FCkCmgObaqi5Ho7uMkE', 0, '', null, 10),
  ('7fe4771cyy8akkeb763df47d19', 'ben', 'ben@example.com', '$pbkdf2$f=SHA256,w=600000,l=32$uxwO2nJFRnhc/2O00icNvQ$6ezlrjinHKJUmtV62gXz9bny42UDlUTfPkV1lBvC7Xw', 0, '', null, 0),
  ('fce7511yd95bedd51k64ceka99', 'cleo', 'cleo@example.com', '$pbkdf2$f=SHA256,w=600000,l=32$NYSuBqi0ye6YZCJaJYcL4g$Is62aRgnMWfksQlTcbALsqW4xAOocv+RQ8H7+XznkWE', 1772000000000, '', null, 0),
  ('e77989edk1758e78331bkye477', 'dev', 'dev@example.com', '', 0, 'ldap', 'dev', 0),
  ('fabcaa97871555b68aay953359', 'helper', 'helper@localhost', '', 0, '', null, 0);
update users set createat = 1767600000000, updateat = 1767600000000, lastpasswordupdate = 1767600000000, lastpictureupdate = 0,
  emailverified = true, nickname = '', firstname = initcap(username), lastname = '', roles = 'system_user', allowmarketing = false,
  props = '{}', notifyprops = '{"email":"true"}', locale = 'en', mfaactive = false, mfasecret = '', "position" = '', timezone = '{}';
update users set mfaactive = true, mfasecret = 'MFXGCLLTMVRXEZLUMFXGCLLTMVRXEZLU' where username = 'ana';
insert into bots values ('fabcaa97871555b68aay953359', 'Helper', '7fe4771cyy8akkeb763df47d19', 1767600000000, 1767600000000, 0, 0);
insert into sessions values
  ('8ddf878y39b7y767c4a5bcf4fy', '83f1535f99abybf4e9dykdfd85', 1770000000000, 4102444800000, 1770000000000, 'k76b6c469ke78d4799c1kada51', '', 'system_user', false, '{"os":"Linux"}', false),
  ('fac989447cadkedbc89fbcba7y', 'yf8k6a89cf68c399c5f4cf3kyc', 1770000000000, 4102444800000, 1770000000000, '7fe4771cyy8akkeb763df47d19', '', 'system_user', false, '{"os":"Linux"}', false);
insert into tokens select md5(id) || md5(email), extract(epoch from now())::bigint * 1000, 'password_recovery',
  '{"UserId":"' || id || '","Email":"' || email || '"}' from users where username in ('ana', 'ben');
insert into useraccesstokens values ('ec6efk3yf18k8y39ee794566b9', '19348ea4e6ed85ka7c76a91a15', '7fe4771cyy8akkeb763df47d19', 'Script', true);
insert into uploadsessions values ('e4774cdday793f86414e8b914y', 'attachment', 1770000000000, 'k76b6c469ke78d4799c1kada51', 'k6c3kk65k77y6kye64ac9y68ke', 'plan.pdf', 'data/plan.pdf', 9000, 100, '', '');
insert into teammembers values ('f8944k7cc1c571f79da496y5ef', 'k76b6c469ke78d4799c1kada51', '', 0, true, false, false, 1767600000000);
insert into audits values ('8a8bb7cd343aakad99b7d76ky3', 1770000000000, 'k76b6c469ke78d4799c1kada51', '/api/v4/users/login', 'authenticated', '192.0.2.1', '8ddf878y39b7y767c4a5bcf4fy');
