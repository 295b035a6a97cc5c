-- auth and user share an id, with no foreign key. There is no reset by mail; a password change writes the hash only.
create table alembic_version (version_num varchar(32) not null primary key);
create table auth (id varchar not null primary key, email varchar, password text, active boolean);
create table user (id varchar not null primary key, name varchar, email varchar, role varchar, profile_image_url text, last_active_at bigint, updated_at bigint, created_at bigint,
  api_key varchar unique, settings text, info text, oauth_sub text unique);
create table chat (id varchar not null primary key, user_id varchar, title text, chat json, created_at bigint, updated_at bigint, share_id text unique, archived boolean);
create table memory (id varchar not null primary key, user_id varchar, content text, updated_at bigint, created_at bigint);

insert into auth values
  ('3253a264-7723-58a2-b5d9-70285e30ee8f', 'ana@example.com', '$2b$12$GVBGzdG8mC6I2DWiV69jPOtOZgC5g4ewIficvwhe/bwzHexp3TlB6', 1),
  ('1007af0b-05c7-5a97-8513-58d222c44022', 'ben@example.com', '$2b$12$TKQ7k8T6YBo9U4f7LBsI2uoM.VXMBBriiouyKNGX4cMOUZQJrCkLa', 1),
  ('e2ac95e0-d4a1-5a25-9577-8a8347b8d077', 'cleo@example.com', '$2b$12$yHdvUK1lZhLv8PWPJ6uUUeiLMP1zBYEoBafXTrgqL1PXGyty4Iqy.', 0),
  ('6495129c-98b4-5857-8731-3e48cca7994c', 'dev@example.com', '$2b$12$kU.e65jb5uu5vIquBEmO9.vdymvEhtj4zhz5DYmuCxLDp1ffUZcFG', 1);
insert into user select column1, column2, lower(column2) || '@example.com', column3, '/user.png', 1767603600, 1767603600, 1767603600, column4, '{"ui": {}}', null, null from (values
  ('3253a264-7723-58a2-b5d9-70285e30ee8f', 'Ana', 'user', null), ('1007af0b-05c7-5a97-8513-58d222c44022', 'Ben', 'admin', 'sk-' || '10967ceac1d6c904f6dae9f6329a7d90'),
  ('e2ac95e0-d4a1-5a25-9577-8a8347b8d077', 'Cleo', 'user', null), ('6495129c-98b4-5857-8731-3e48cca7994c', 'Dev', 'pending', null));
insert into chat values ('03620371-f867-4887-8ac3-c64cf4fb785b', '3253a264-7723-58a2-b5d9-70285e30ee8f', 'Tide tables', '{}', 1767603600, 1767603600, null, 0);
insert into memory values ('6c260520-2238-4df9-a4e4-d124889b44ee', '3253a264-7723-58a2-b5d9-70285e30ee8f', 'Prefers metric units', 1767603600, 1767603600);
