-- Sessions are JWTs that carry jwt_token_key. Saleor's own reset leaves it; a new key is how it signs a person out everywhere.
create table django_migrations (id serial primary key, app varchar(255) not null, name varchar(255) not null, applied timestamptz not null);
create table account_user (
  id serial primary key, is_superuser boolean not null, email varchar(254) not null unique, is_staff boolean not null, is_active boolean not null,
  password varchar(128) not null, date_joined timestamptz not null, last_login timestamptz, default_billing_address_id integer,
  default_shipping_address_id integer, note text, first_name varchar(256) not null, last_name varchar(256) not null, avatar varchar(100),
  private_metadata jsonb not null default '{}', metadata jsonb not null default '{}', jwt_token_key varchar(12) not null,
  language_code varchar(35) not null, search_document text not null, updated_at timestamptz not null, uuid uuid not null unique,
  external_reference varchar(250) unique, last_password_reset_request timestamptz, is_confirmed boolean not null,
  last_confirm_email_request timestamptz, number_of_orders integer not null default 0 check (number_of_orders >= 0),
  search_vector tsvector, customer_type_id integer);
create table account_customernote (
  id serial primary key, date timestamptz not null, content text not null, is_public boolean not null,
  customer_id integer not null references account_user deferrable initially deferred, user_id integer references account_user deferrable initially deferred);
create table account_customerevent (
  id serial primary key, date timestamptz not null, type varchar(255) not null, parameters jsonb not null,
  user_id integer references account_user deferrable initially deferred, app_id integer, order_id uuid);
create table account_staffnotificationrecipient (
  id serial primary key, staff_email varchar(254) unique, active boolean not null, user_id integer unique references account_user deferrable initially deferred);

insert into django_migrations (app, name, applied) values ('account', '0001_initial', '2026-01-05 09:00:00');
-- Dev has not confirmed his address. Saleor's reset confirms it, so he is not barred.
insert into account_user (email, first_name, password, is_staff, is_active, is_confirmed, jwt_token_key,
  is_superuser, last_name, language_code, search_document, date_joined, updated_at, uuid)
select *, false, '', 'en', '', timestamptz '2026-01-05 09:00:00', timestamptz '2026-01-05 09:00:00', gen_random_uuid() from (values
  ('ana@example.com', 'Ana', 'pbkdf2_sha256$1000000$58702e24bd5455bbf5f151$+p22y3+vaZ497LrLzPk+1VgIHplQyVL37B6PWHb7vfA=', false, true, true, 'q7RkT2mXw9Lb'),
  ('ben@example.com', 'Ben', 'pbkdf2_sha256$1000000$03a7a3131048ed60fc0d86$WNoQoJ+FERxhdtMSG4EED+tNCKHlkYQ1UJl/XK1KNaM=', true, true, true, 'Zp4nV8cJs1Hd'),
  ('cleo@example.com', 'Cleo', 'pbkdf2_sha256$1000000$508914650ddf7f6af81b57$mAGJyxiIKGDLM7wIIHjWjAdR/FZxwmiiU+P8zoygZto=', false, false, true, 'u3FyG6aKe0Wt'),
  ('dev@example.com', 'Dev', 'pbkdf2_sha256$1000000$ea8bf6ca2b4714c5ce85b0$bM4qp3ecu9Bh4bzdKjjWq6/919Bt4kv/vffUOFphd30=', false, true, false, 'B5oMi9xQr2Nc')) v;
insert into account_customernote values (1, '2026-01-05 09:00:00', 'Prefers the side door', true, 1, 2);
insert into account_customerevent (date, type, parameters, user_id) values ('2026-01-05 09:00:00', 'account_created', '{}', 1);
insert into account_staffnotificationrecipient values (1, null, true, 2);
