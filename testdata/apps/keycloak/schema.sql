-- realm is shortened. Ordinary sessions are kept in offline_user_session too, with offline_flag '0'.
create table realm (id varchar(36) primary key, name varchar(255) unique, enabled boolean not null default false, not_before integer, password_policy varchar(2550));
create table user_entity (
  id varchar(36) primary key, email varchar(255), email_constraint varchar(255), email_verified boolean not null default false,
  enabled boolean not null default false, federation_link varchar(255), first_name varchar(255), last_name varchar(255), realm_id varchar(255),
  username varchar(255), created_timestamp bigint, service_account_client_link varchar(255), not_before integer not null default 0,
  unique (realm_id, email_constraint), unique (realm_id, username));
create table credential (
  id varchar(36) primary key, salt bytea, type varchar(255), user_id varchar(36) references user_entity, created_date bigint,
  user_label varchar(255), secret_data text, credential_data text, priority integer, version integer default 0);
create table user_required_action (
  user_id varchar(36) not null references user_entity, required_action varchar(255) not null default ' ', primary key (required_action, user_id));
create table offline_user_session (
  user_session_id varchar(36) not null, user_id varchar(255) not null, realm_id varchar(36) not null, created_on integer not null,
  offline_flag varchar(4) not null, data text, last_session_refresh integer not null default 0, broker_session_id varchar(1024),
  version integer default 0, primary key (user_session_id, offline_flag));
create table user_consent (
  id varchar(36) primary key, client_id varchar(255), user_id varchar(36) not null references user_entity, created_date bigint,
  last_updated_date bigint, client_storage_provider varchar(36), external_client_id varchar(255));
create table user_role_mapping (role_id varchar(255) not null, user_id varchar(36) not null references user_entity, primary key (role_id, user_id));

insert into realm values ('eb0a1917-5c1e-4b7a-9d42-a681d3061212', 'master', true, 0, null), ('fb54f3c5-5c1e-4b7a-9d42-16e8e92d968d', 'shop', true, 0, null);
insert into user_entity (id, email, email_constraint, email_verified, enabled, realm_id, username, created_timestamp) values
  ('276b6c46-5c1e-4b7a-9d42-2ada515bc3e4', 'ana@example.com', 'ana@example.com', true, true, 'fb54f3c5-5c1e-4b7a-9d42-16e8e92d968d', 'ana', 1767600000000),
  ('7fe4771c-5c1e-4b7a-9d42-f47d19e2c6aa', 'ben@example.com', 'ben@example.com', true, true, 'fb54f3c5-5c1e-4b7a-9d42-16e8e92d968d', 'ben', 1767600000000),
  ('fce75110-5c1e-4b7a-9d42-ce2a99cfc908', 'cleo@example.com', 'cleo@example.com', true, false, 'fb54f3c5-5c1e-4b7a-9d42-16e8e92d968d', 'cleo', 1767600000000),
  ('21232f29-5c1e-4b7a-9d42-4a0e4a801fc3', null, '334c4a4c-5c1e-4b7a-9d42-3e73b517e6f8', false, true, 'eb0a1917-5c1e-4b7a-9d42-a681d3061212', 'admin', 1767600000000);
insert into credential (id, user_id, secret_data) values
  ('a9f7e979-5c1e-4b7a-9d42-9102a973b8b9', '276b6c46-5c1e-4b7a-9d42-2ada515bc3e4', '{"value":"kVzxucco8n9oYBqGpIbo1pGbuY3fbHT+/1BOOk/2DMM=","salt":"YqLgmOH5yRPCM9d9X+iihQ==","additionalParameters":{}}'),
  ('9ab62b5e-5c1e-4b7a-9d42-df7ee0102229', '7fe4771c-5c1e-4b7a-9d42-f47d19e2c6aa', '{"value":"+IiynU1UNjgtMGreJvFTbAZrHII23edgNhAZDbTses8=","salt":"RTA3IsIalLMPIRNRQcRlFw==","additionalParameters":{}}'),
  ('0a3d7213-5c1e-4b7a-9d42-4c510bc1605b', 'fce75110-5c1e-4b7a-9d42-ce2a99cfc908', '{"value":"pAGEfXExYn7IU3jZvPL7ShgT6X6DePYRGrRQS3ObZ8M=","salt":"GqB+KEHWdsklwmur6dzu4A==","additionalParameters":{}}'),
  ('cb7524d7-5c1e-4b7a-9d42-619de5c71a7a', '21232f29-5c1e-4b7a-9d42-4a0e4a801fc3', '{"value":"Btf7MuMSzQUgToF9XfQaVWfsUKFNlLsSCZ1fIqjZH7U=","salt":"4Vgrrzqie96jiku0gCvRNw==","additionalParameters":{}}');
update credential set type = 'password', created_date = 1767600000000, priority = 10,
  credential_data = '{"hashIterations":5,"algorithm":"argon2","additionalParameters":{"hashLength":["32"],"memory":["7168"],"type":["id"],"version":["1.3"],"parallelism":["1"]}}';
insert into credential values ('25ea1682-5c1e-4b7a-9d42-bdc095920f6c', null, 'otp', '276b6c46-5c1e-4b7a-9d42-2ada515bc3e4', 1767600000000, 'Phone', '{"value":"inventedOtpSecret123"}',
  '{"subType":"totp","digits":6,"counter":0,"period":30,"algorithm":"HmacSHA1"}', 20, 0);
insert into user_required_action values ('276b6c46-5c1e-4b7a-9d42-2ada515bc3e4', 'TERMS_AND_CONDITIONS'), ('7fe4771c-5c1e-4b7a-9d42-f47d19e2c6aa', 'UPDATE_PROFILE');
insert into offline_user_session values
  ('8ddf8780-5c1e-4b7a-9d42-bcf4f0c4f65e', '276b6c46-5c1e-4b7a-9d42-2ada515bc3e4', 'fb54f3c5-5c1e-4b7a-9d42-16e8e92d968d', 1770000000, '0', '{"state":"LOGGED_IN"}', 1770000000, null, 0),
  ('fac98944-5c1e-4b7a-9d42-bcba70003b36', '7fe4771c-5c1e-4b7a-9d42-f47d19e2c6aa', 'fb54f3c5-5c1e-4b7a-9d42-16e8e92d968d', 1770000000, '0', '{"state":"LOGGED_IN"}', 1770000000, null, 0);
insert into user_consent values ('b637b17a-5c1e-4b7a-9d42-18cccde915da', '62608e08-5c1e-4b7a-9d42-9754e659f125', '276b6c46-5c1e-4b7a-9d42-2ada515bc3e4', 1767600000000, 1767600000000, null, null);
insert into user_role_mapping values ('29a7e964-5c1e-4b7a-9d42-332e29e9b0de', '276b6c46-5c1e-4b7a-9d42-2ada515bc3e4');
